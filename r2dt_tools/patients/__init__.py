"""Read a trial's patients from a CSV file or a workbook."""
