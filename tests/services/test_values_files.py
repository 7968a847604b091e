"""The data files' sources, and the effect of the keys in a user's file of planning values."""

import pickle
import re

import pytest

from geoemf._core.locale.catalogue import languages
from geoemf.errors import InputError
from geoemf.services.registry import find_service, services, shipped_values
from tests.services.support import bare_ratios_db, planning

TABLES = shipped_values().tables


@pytest.fixture
def rules_with(tmp_path):
    def from_text(text, **choices):
        (tmp_path / "values.toml").write_text(text, encoding="utf-8")
        return planning(tmp_path / "values.toml", **choices)

    return from_text


@pytest.mark.parametrize("language", languages())
def test_every_table_and_service_is_worded_and_cites_a_standard(language):
    assert all(language in service.header.titles for service in services().values())
    for name, table in TABLES.items():
        citation = table.citation(language)
        assert language in table.titles, name
        assert language in table.sources or not re.search("[a-z]{3}", citation), name
        assert not re.search(r"SMS4DC|LIS|dttb|program|\.(com|org|ru|nz)\b", citation), name


def test_tables_that_agree_with_their_source_are_marked_so():
    agreeing = ("dvb_t", "tv_fields", "cross_polar", "tv_protection", "dvb_t_mixed_protection")
    assert all(TABLES[name].verified and not TABLES[name].print_seen for name in agreeing)


@pytest.mark.parametrize(
    ("text", "wanted", "other", "expected"),
    [
        ("dvb_t.against_analogue_db = 7", ("dvb-t", 650), ("tv-analogue", 647.25), (7, 7)),
        ("dvb_t.against_analogue_db = 7", ("dvb-t", 650), ("tv-analogue", 655.25), (-36.4, -36.4)),
        ("dvb_t.adjacent_db = -25", ("dvb-t", 650), ("tv-analogue", 655.25), (-25, -25)),
        ("dvb_t.adjacent_db = -25", ("dvb-t", 650), ("dvb-t", 658), (-25, -25)),
        ("dvb_t.reference.fixed = [21, 24]", ("dvb-t", 191.5), ("dab", 190.64), (24, 24)),
        ("dvb_t.reference.indoor = [21, 24]", ("dvb-t", 191.5), ("dab", 190.64), (27.2, 27.2)),
        ("dvb_t2.against_analogue_db = 3", ("dvb-t2", 650), ("tv-analogue", 647.25), (3, 3)),
        ("dab.against_analogue_db = 15", ("dab", 192.352), ("tv-analogue", 189.25), (15, 15)),
        ("dab.adjacent_db = -35", ("dab", 222.064), ("dab", 223.936), (-35, -35)),
        ("dab.adjacent_db = -35", ("dab", 195.936), ("dvb-t", 191.5), (-35, -35)),
        ("dab.reference.mobile = [15, 10]", ("dab", 190.64), ("dvb-t", 191.5), (10, 10)),
        ("tv_protection.against_digital_db = [44, 37]", ("tv-analogue", 189.25), ("dab", 190.64), (37, 44)),
        ("tv_protection.against_digital_db = [44, 37]", ("tv-analogue", 631.25), ("dvb-t", 634), (37, 44)),
        ("tv_protection.lower_adjacent_db = [3, -7]", ("tv-analogue", 631.25), ("dvb-t", 626), (-7, 3)),
        ("tv_protection.upper_adjacent_db = [0, -10]", ("tv-analogue", 631.25), ("dvb-t", 642), (-10, 0)),
        ("tv_protection.upper_adjacent_db = [0, -10]", ("tv-analogue", 631.25), ("dvb-t", 626), (-9, -5)),
        # A file that also sets the detailed table has chosen it.
        (
            "dvb_t.adjacent_db = -25\ndvb_t_mixed_protection.reference.fixed = [1, 2, 3, 4]",
            ("dvb-t", 650),
            ("tv-analogue", 655.25),
            (3, 3),
        ),
        (
            'tv_image_protection.ratios_db."B/G".9."B/G" = [8, 1]',
            ("tv-analogue", 631.25),
            ("tv-analogue", 703.25),
            (1, 8),
        ),
    ],
)
def test_a_users_general_key_prevails_over_the_detailed_values(rules_with, text, wanted, other, expected):
    pair = [{"service": service, "frequency_mhz": mhz} for service, mhz in (wanted, other)]
    assert bare_ratios_db(rules_with(text, service=wanted[0]), *pair) == expected


def test_a_users_step_to_the_steady_image_ratio(rules_with):
    rules = rules_with(
        "tv_protection.image_steady_extra_db = 10", service="tv-analogue", image_protection_db=-1
    )
    assert bare_ratios_db(rules, {"frequency_mhz": 631.25}, {"frequency_mhz": 703.25}) == (-1, 9)


def test_a_users_own_modulation(rules_with):
    rules = rules_with('dvb_t.modulations."MINE".fixed = [24, 26]', service="dvb-t", modulation="mine")
    others = [("dvb-t", 191.5), ("dab", 190.64), ("tv-analogue", 189.25)]
    found = [
        bare_ratios_db(rules, {"frequency_mhz": 191.5}, {"service": s, "frequency_mhz": f}) for s, f in others
    ]
    assert found == [(26, 26), (26, 26), (15, 15)]  # the last is RPC 1's 12 dB, with 3 dB more C/N


@pytest.mark.parametrize(
    ("text", "reception", "change_db"),
    [
        ("digital_reception.building_loss_db = [9, 15]", "indoor", 4),
        ("digital_reception.indoor_sigma_db = [6.3, 7.14]", "indoor", -1.645),
        ("digital_reception.man_made_noise_db = [2, 3]", "mobile", 2),
        ("digital_reception.height_loss_db = [12, 18]", "indoor", 1),
        ("dvb_t2_reception.mobile_man_made_noise_db = [5, 0]", "mobile", -1),
    ],
)
def test_a_users_receiving_installation_holds_for_dvb_t2(rules_with, text, reception, change_db):
    choices = {"service": "dvb-t2", "reception": reception}
    own, shipped = (
        rules.service("dvb-t2", 650) for rules in (rules_with(text, **choices), planning(**choices))
    )
    assert own.emin_dbuvm - shipped.emin_dbuvm == pytest.approx(change_db, abs=0.1)


def test_a_changed_table_is_the_users_own_unless_it_names_a_source(rules_with):
    text = 'format = 1\ncross_polar.fm_db = 12\n[summation]\nsource = "GE84, 4. fejezet"\nverified = true'
    values = pickle.loads(pickle.dumps(rules_with(text).values))
    assert (values.cross_polar.citation("hu"), values.cross_polar.verified) == (
        "A tervező saját értékei",
        False,
    )
    assert (values.summation.citation("hu"), values.summation.verified) == ("GE84, 4. fejezet", True)
    assert values.summation.print_seen is None
    assert shipped_values().cross_polar.fm_db == 10


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[dab_television_protection.dvb_8_mhz]\nsteady_db = [1]", "line 1.*one for each offset_mhz"),
        ("[dab_television_protection.dvb_8_mhz]\noffset_mhz = [0, 3, 2, 4, 5]", "must rise"),
        ("[dvb_t_mixed_protection]\nreference.fixed = [1, 2]", "reference"),
        ("[dvb_t3]\nadjacent_db = 1", "dvb_t"),
        ("format = 2", "format"),
    ],
)
def test_bad_tables_are_named(rules_with, text, words):
    with pytest.raises(InputError, match=words):
        rules_with(text)


@pytest.mark.parametrize("name", ["drm", "fm", "dvb-t3", "common", "digital"])
def test_an_unknown_name_reaches_no_services_code(name):
    for look_up in (find_service, lambda name: planning().service(name, 650)):
        with pytest.raises(InputError, match=f"'{name}' is unknown"):
            look_up(name)
