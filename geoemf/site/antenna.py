"""[antenna]"""

from geoemf.site.section import Section


class AntennaSection(Section):
    pass
