"""What the commands write: results, drawn channels and pictures."""
