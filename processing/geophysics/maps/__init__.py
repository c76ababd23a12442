"""What finished maps need computed."""
