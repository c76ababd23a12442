"""What every method uses: grids, errors, progress, threads, robust statistics and trends."""
