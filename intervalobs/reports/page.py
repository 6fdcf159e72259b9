"""Write an estimate as one self-contained web page."""

from collections.abc import Iterable, Mapping
from importlib import resources
from typing import Any

from intervalobs.advice.result import Advice
from intervalobs.data.series import Series, require_series
from intervalobs.errors import InputError, require_result
from intervalobs.estimation.result import Estimate
from intervalobs.estimation.summary import describe_method, findings, heading, percent
from intervalobs.files.notes import listed
from intervalobs.files.output import write_atomically
from intervalobs.files.results.provenance import InputFile, record_inputs, versions
from intervalobs.files.results.published import PublishedSource, read_published
from intervalobs.files.text import FilePath
from intervalobs.models.age.model import AgeStructuredModel
from intervalobs.models.kinds import Model, as_stepped
from intervalobs.reports import display, sections
from intervalobs.reports.advice_section import advice_section
from intervalobs.reports.comparison import line_up
from intervalobs.reports.figures.gallery import Gallery, draw_gallery
from intervalobs.reports.figures.panel import Panel
from intervalobs.reports.history import stock_history
from intervalobs.reports.labels import label_of


def write_report(
    result: Estimate,
    path: FilePath,
    inputs: Iterable[FilePath | InputFile] = (),
    *,
    title: str | None = None,
    summary: Iterable[str] = (),
    command: str | None = None,
    options: Mapping[str, Any] | None = None,
    notes: Iterable[str] = (),
    model: Model | None = None,
    series: Series | None = None,
    published: PublishedSource | None = None,
    advice: Advice | None = None,
) -> None:
    """Write the findings, figures, assumptions and table, and what is needed to repeat the run.

    `inputs` are the files or folders to hash. `summary` holds sentences to put first, such as
    advice, and `notes` holds messages about the inputs. All of it is shown as plain text.

    For a stock, the `model` of the result adds its name and units, and with the `series`, the
    catch, F and readings. `published` is the folder or the tables of an assessment to show too.
    With the forecast of some `advice`, that adds its history, its limit and any catch options.
    """
    from jinja2 import Environment, StrictUndefined

    require_result(result, Estimate, "estimate or forecast")
    if advice is not None:
        require_result(advice, Advice, "safe_catch or safe_effort")
    if model is not None:
        as_stepped(model)
    elif series is not None:
        raise InputError("a series says nothing without its model; give model too")
    records = record_inputs(inputs)
    compared = {}
    if published is not None:
        assessment = read_published(published)
        hashed = {record.path for record in records}
        records += record_inputs(path for path in assessment.paths if path not in hashed)
        compared = line_up(assessment, result.quantities[: result.state_count], result.times, model)
    stock = model if isinstance(model, AgeStructuredModel) else None
    name = stock.name if stock else None
    history = None
    readings = []
    if series is not None:
        name = name or require_series(series).title
        # Bounds on a best fit prove nothing about the catch, and a forecast has no readings.
        if stock and result.method != "least-squares" and result.kind != "forecast":
            history = stock_history(result, stock, series)
            readings = sections.reading_groups(result, stock, history)
    leading, others = sections.arrange_panels(result, model, history, compared)
    if advice is not None and advice.quantity in others:
        leading = {advice.quantity: others.pop(advice.quantity)} | leading

    def gallery(panels: Mapping[str, Panel], *, is_large: bool) -> Gallery:
        labelled = {label_of(name, model): panel for name, panel in panels.items()}
        return draw_gallery(result, labelled, is_large=is_large)

    quantities = [name for name in leading | others if name in result.quantities]
    settings = {"method": result.method, "horizon": result.horizon, "tolerance": result.tolerance}
    if result.confidence is not None:
        settings["confidence"] = result.confidence
    template = resources.files("intervalobs.reports").joinpath("page.html").read_text("utf-8")
    environment = Environment(autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters["listed"] = listed
    page = environment.from_string(template).render(
        result=result,
        probability=None if result.confidence is None else percent(result.confidence),
        title=title or name or heading(result),
        subtitle=heading(result) if title or name else None,
        is_stock=stock is not None,
        units=stock.units if stock else {},
        summary=[summary] if isinstance(summary, str) else list(summary),
        method=describe_method(result),
        findings=findings(result),
        latest=sections.latest_cards(result, model, leading),
        leading=gallery(leading, is_large=len(leading) <= 4),
        others=gallery(others, is_large=False),
        advice=None if advice is None else advice_section(advice, model),
        has_history=history is not None,
        agreements=sections.agreements(result, model, leading | others),
        readings=readings,
        table=display.html_table(result, quantities),
        notes=list(notes),
        command=command,
        options=settings | dict(options or {}),
        inputs=records,
        versions=versions(),
    )
    # A file name need not be valid Unicode.
    write_atomically(path, page.encode("utf-8", "backslashreplace"))
