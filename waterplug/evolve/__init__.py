"""Evolution: the strategies, the search, and the pipeline that judges their moves."""
