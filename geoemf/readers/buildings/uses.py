"""What a building's use says of who stays in it. A use that is not listed is unknown, and counts as a home."""

from typing import Literal

from geoemf.readers.vector.kind import folded

Category = Literal["home", "sensitive", "workplace", "other", "unknown"]

# OpenStreetMap's values, plain English, and the words of Hungarian registers.
_USES: dict[Category, str] = {
    "home": """
        residential home house dwelling apartments apartment flats detached semidetached_house terrace bungalow
        cabin farm farmhouse dormitory barracks houseboat static_caravan stilt_house ger annexe villa
        allotment_house presbytery monastery nursing_home retirement_home mixed mixed_use
        lakó lakóépület lakóház lakás családi_ház társasház ikerház sorház tanya kollégium üdülő üdülőépület
        nyaraló hétvégi_ház idősek_otthona""",
    "sensitive": """
        school kindergarten childcare nursery college university education educational hospital clinic
        healthcare social_facility prison hotel hostel motel guest_house
        iskola általános_iskola középiskola gimnázium óvoda bölcsőde egyetem főiskola kórház klinika
        rendelő szálloda panzió""",
    "workplace": """
        office offices commercial retail shop supermarket kiosk industrial factory manufacture workshop
        warehouse government civic public townhall fire_station police museum library train_station
        transportation sports_hall sports_centre stadium church chapel cathedral mosque synagogue temple
        iroda irodaház üzlet bolt áruház üzem üzemi_épület ipari ipari_épület gyár műhely raktár
        középület templom kápolna sportcsarnok""",
    "other": """
        garage garages carport parking shed roof barn stable cowshed sty farm_auxiliary greenhouse glasshouse
        granary silo storage_tank slurry_tank hangar service utility transformer_tower water_tower toilets
        bridge grandstand ruins
        garázs melléképület gazdasági_épület pajta istálló üvegház trafóház víztorony rom""",
}
_HALLS = """
    church chapel cathedral mosque synagogue temple tower bell_tower water_tower transformer_tower silo granary
    storage_tank hangar barn industrial factory manufacture warehouse sports_hall sports_centre stadium grandstand
    train_station theatre museum castle
    templom kápolna torony víztorony pajta üzem üzemi_épület ipari ipari_épület gyár raktár sportcsarnok színház"""
_HALL_USES = {folded(use) for use in _HALLS.split()}
_CATEGORIES = {folded(use): category for category, uses in _USES.items() for use in uses.split()}
_STRICTEST_FIRST: tuple[Category, ...] = ("home", "unknown", "sensitive", "workplace", "other")


def category_of(use: str) -> Category:
    """The category of a use. Of several, as in "retail;apartments", the one that needs most protection."""
    return min((category for _, category in split_use(use)), key=_STRICTEST_FIRST.index)


def is_hall(use: str) -> bool:
    """Whether its storeys say nothing of its height, as in a church, a factory or a tower."""
    return any(word in _HALL_USES for word, _ in split_use(use))


def split_use(use: str) -> list[tuple[str, Category]]:
    """Each use of "retail;apartments", without case, accents and spaces, and its category."""
    words = [folded(part) for part in use.replace(",", ";").split(";")]
    return [(word, _CATEGORIES.get(word, "unknown")) for word in words]


def settled_use(use: str, amenity: str) -> str:
    """The use, with what the building houses where that needs protection.

    A shop says nothing of the floors above it, so an amenity never makes a building a mere workplace.
    """
    if category_of(amenity) not in ("home", "sensitive") or amenity in use.split(";"):
        return use
    return amenity if use in ("", "yes") else f"{use};{amenity}"
