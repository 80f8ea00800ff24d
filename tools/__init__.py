"""What generates the manual's pages and pictures. It is not in the wheel."""
