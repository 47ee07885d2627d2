"""What headers and cells suggest, including dates, and the scoring that picks one reading."""
