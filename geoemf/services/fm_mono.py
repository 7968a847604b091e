"""FM sound broadcasting in mono."""

from typing import ClassVar

from geoemf.services.definition import NoticeKeys
from geoemf.services.fm_stereo import MONO_SYSTEMS, FmFields, FmService
from geoemf.services.values import Directivity


class FmMono(FmService):
    name = "fm-mono"
    aliases = ("mono",)
    sound = "mono"
    notice_systems: ClassVar = {75: (1, 180), 50: (2, 130)}
    tables: ClassVar = {"fm_mono_fields": FmFields, "fm_mono_directivity": Directivity}

    def claims_notice(self, notice: NoticeKeys) -> bool:
        return notice.text("t_tran_sys") in MONO_SYSTEMS
