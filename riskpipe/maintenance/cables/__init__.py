"""When to keep, maintain or replace a cable (Sachan et al. 2016; Sachan and Zhou 2019)."""
