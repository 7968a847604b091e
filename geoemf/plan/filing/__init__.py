"""What the authority asks for: its check, the summary form and reference points."""
