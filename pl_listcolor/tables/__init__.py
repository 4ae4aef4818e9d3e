"""Tables, be they text, workbooks, JSON records or DataFrames, and what they mean."""
