"""What `import stomptune` offers. Only the names in `stomptune.__all__` are public."""
