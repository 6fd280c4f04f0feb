"""Running the pipeline under Prefect and Dask."""
