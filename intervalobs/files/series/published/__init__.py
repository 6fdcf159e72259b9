"""Read the tables in which assessments are published: values by year and true age."""
