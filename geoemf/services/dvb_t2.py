"""DVB-T2."""

from typing import ClassVar

from geoemf.services.definition import Setup
from geoemf.services.digital import DigitalSystem
from geoemf.services.dvb_t import DvbService, MixedProtection
from geoemf.services.values import DigitalReception, Group, Loss, Pair
from geoemf.site.tables.plan import Reception

_RECEPTION = "dvb_t2_reception"


class T2Reception(Group):
    """Where ITU-R BT.2033 departs from the receiving installations of GE06."""

    building_loss_db: Pair
    indoor_sigma_db: tuple[Loss, Loss]
    mobile_man_made_noise_db: Pair


class DvbT2(DvbService):
    name = "dvb-t2"
    aliases = ("dvbt2",)
    mixed_table = "dvb_t2_mixed_protection"
    tables: ClassVar = {"dvb_t2": DigitalSystem, _RECEPTION: T2Reception, mixed_table: MixedProtection}

    def receivers(self, setup: Setup, reception: Reception) -> tuple[DigitalReception, tuple[str, ...]]:
        shared, tables = super().receivers(setup, reception)
        own_keys = {
            "indoor": {"building_loss_db": "building_loss_db", "indoor_sigma_db": "indoor_sigma_db"},
            "mobile": {"man_made_noise_db": "mobile_man_made_noise_db"},
        }.get(reception, {})
        own = {
            key: getattr(setup.values.table(_RECEPTION, T2Reception), own_key)
            for key, own_key in own_keys.items()
            if not setup.values.prevails(f"digital_reception.{key}", over=f"{_RECEPTION}.{own_key}")
        }
        return shared.model_copy(update=own), (*tables, _RECEPTION) if own else tables
