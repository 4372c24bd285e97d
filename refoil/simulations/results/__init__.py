"""What a run leaves: its Dataset, summary and plot."""
