"""[coverage]"""

from geoemf.site.section import Section


class CoverageSection(Section):
    pass
