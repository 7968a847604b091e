"""[plan]"""

from geoemf.site.section import Section


class PlanSection(Section):
    pass
