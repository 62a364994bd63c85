"""What a run leaves behind: its folder of files, its offline HTML report and its closing text."""
