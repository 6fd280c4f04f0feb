"""The application: the pipeline, its Prefect flow and the command line."""
