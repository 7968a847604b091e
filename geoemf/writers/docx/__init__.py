"""A report as a DOCX file, which the planner can edit."""
