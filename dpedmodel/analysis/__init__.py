"""Questions about an instance: explain, closest, count, sample, widest, optimize and plot."""
