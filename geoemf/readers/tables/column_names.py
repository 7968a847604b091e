"""What people call their columns, in English and Hungarian."""

import re
import unicodedata

# Without accents, as `plain_name` leaves them. A bare "erp" or "power" is left out: its unit is unknown.
USUAL_NAMES = {
    "name": "nev megnevezes station station_name point point_name site_name allomas allomas_neve adoallomas "
    "telephely telephely_neve pont pont_neve site meresi_pont meresi_hely vizsgalati_pont",
    "lat": "latitude lat_deg latitude_deg lat_dms lat_wgs84 wgs84_lat szelesseg foldrajzi_szelesseg "
    "szelessegi_fok eszaki_szelesseg szelesseg_fok szelesseg_wgs84 latitude_wgs84",
    "lon": "longitude long lng lon_deg longitude_deg lon_dms lon_wgs84 wgs84_lon hosszusag "
    "foldrajzi_hosszusag hosszusagi_fok keleti_hosszusag hosszusag_fok hosszusag_wgs84 longitude_wgs84",
    "eov_y": "eovy y_eov eov_y_m",
    "eov_x": "eovx x_eov eov_x_m",
    "x": "easting x_m",
    "y": "northing y_m",
    "crs": "epsg vetulet",
    "frequency_mhz": "frequency freq freq_mhz f_mhz mhz frekvencia frekvencia_mhz",
    "erp_w": "erp_watt erp_max_w max_erp_w",
    "erp_kw": "erp_max_kw max_erp_kw",
    "erp_dbw": "erp_max_dbw max_erp_dbw",
    "power_w": "teljesitmeny_w adoteljesitmeny_w",
    "power_dbm": "teljesitmeny_dbm adoteljesitmeny_dbm",
    "gain_dbi": "nyereseg_dbi antennanyereseg_dbi",
    "gain_dbd": "nyereseg_dbd antennanyereseg_dbd",
    "height_agl_m": "height_agl agl_m antenna_height antenna_height_m antennamagassag antennamagassag_m "
    "antenna_magassag antenna_magassag_m antenna_magassaga antenna_magassaga_m foldfelszin_feletti_magassag "
    "foldfelszin_feletti_magassag_m fold_feletti_magassag fold_feletti_magassag_m talajszint_feletti_magassag "
    "talajszint_feletti_magassag_m height_above_ground height_above_ground_m",
    "height_m": "height magassag magassag_m",
    "east_m": "east kelet kelet_m",
    "north_m": "north eszak eszak_m",
    "heff_m": "heff heff_max_m effective_height effective_height_m effektiv_magassag effektiv_magassag_m",
    "azimuth_deg": "azimuth bearing azimut azimut_fok irany irany_fok iranyszog iranyszog_fok foirany "
    "foirany_fok fosugarirany fosugarirany_fok bearing_deg",
    "downtilt_deg": "downtilt tilt tilt_deg doles doles_fok dontes dolesszog dolesszog_fok",
    "polarization": "polarisation pol polarizacio",
    "service": "szolgalat szolgaltatas",
    "pattern": "antenna_pattern karakterisztika antennakarakterisztika",
    "operator": "uzemelteto szolgaltato",
    "population": "pop inhabitants nepesseg lakonepesseg lakossag lelekszam lakosok_szama "
    "nepesseg_fo lakonepesseg_fo lakossag_fo lelekszam_fo lakosok_szama_fo",
}


def plain_name(header: str) -> str:
    """A header without case, accents, spaces or punctuation: 'Szélesség (°)' gives 'szelesseg'."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", header) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", "_", letters.casefold()).strip("_")
