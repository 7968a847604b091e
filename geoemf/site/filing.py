"""[filing]"""

from geoemf.site.section import Section


class FilingSection(Section):
    pass
