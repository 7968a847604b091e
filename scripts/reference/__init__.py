"""The pages of the manual that are made from the code."""

from scripts.reference.api import api_page
from scripts.reference.site_keys import site_keys_page

PAGES = {"docs/api.md": api_page, "docs/site-keys.md": site_keys_page}
