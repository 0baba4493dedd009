"""Figures. Data figures are described as plain numbers (`plot`), and drawn by one renderer (`render`)."""
