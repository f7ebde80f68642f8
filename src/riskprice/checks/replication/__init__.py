"""The thesis's published figures beside ours."""
