"""What happens to the mix."""
