"""Several scenarios on one set of pipes, and whether given pipes can run one."""
