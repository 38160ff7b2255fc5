"""Commands that build, check and export the book. Run each as `python -m tools.<name>`."""
