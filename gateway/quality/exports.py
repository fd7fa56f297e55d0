"""Reports, and the records behind a figure, as CSV."""

from collections.abc import Iterable, Iterator

from gateway.quality.findings import Finding
from gateway.quality.reports import Report
from gateway.system.csv_lines import csv_lines
from schemas import AttributeSchema

FINDING_COLUMNS = ("id", "identifier", "title", "found")


def reports_csv(reports: Iterable[Report]) -> Iterator[bytes]:
    rows = (
        (report.source, each.key, each.records, each.of, round(100 * each.share, 1), each.example)
        for report in reports
        for each in report.figures
    )
    return csv_lines(("source", "figure", "records", "of", "percent", "example"), rows)


def finding_cells(finding: Finding, attributes: AttributeSchema) -> tuple[str, ...]:
    row = finding.record
    return row.id, row.identifier, attributes.title(row.record) or "", finding.text


def findings_csv(findings: Iterable[Finding], attributes: AttributeSchema) -> Iterator[bytes]:
    return csv_lines(FINDING_COLUMNS, (finding_cells(each, attributes) for each in findings))
