"""The wire protocol, generated from proto/ by scripts/generate-python."""
