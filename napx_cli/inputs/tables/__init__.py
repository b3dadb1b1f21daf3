"""Text or a workbook, to one `Table` of named columns. Knows no biology."""
