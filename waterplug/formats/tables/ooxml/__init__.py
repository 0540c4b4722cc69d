"""Writing workbooks (Office Open XML). An edit changes only what it must in their parts."""
