"""[exposure]"""

from geoemf.site.section import Section


class ExposureSection(Section):
    pass
