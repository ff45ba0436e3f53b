"""The least that any such tool must do: import the libraries, read the input, write as many cells."""

import sys

import openpyxl
import pandas  # noqa: F401
import typer  # noqa: F401
import xlsxwriter

source, target, cells = sys.argv[1], sys.argv[2], int(sys.argv[3])
for page in openpyxl.load_workbook(source, read_only=True):
    for _ in page.iter_rows(values_only=True):
        pass
with xlsxwriter.Workbook(target) as workbook:
    sheet = workbook.add_worksheet()
    for number in range(cells):
        sheet.write_number(number // 16, number % 16, number * 0.001)
