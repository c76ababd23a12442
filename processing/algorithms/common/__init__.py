"""Parameters that several groups declare and read alike."""
