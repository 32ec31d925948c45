"""The first screen: what it shows of the project and its feed, and the changes that it makes."""

from contextlib import suppress
from itertools import takewhile
from typing import Any

import pandas as pd

from crewsched.core.errors import InputError
from crewsched.feed.day import Day
from crewsched.network.depots import named_depots
from crewsched.rules.phrases import in_words
from crewsched.rules.rules import Rules, keys_set_by, sections
from crewsched.rules.sources import preset_names, preset_text
from crewsched.rules.stacking import stacked
from crewsched.studies.inspection import inspect_feed
from crewsched.studies.new_project import REMARKS
from crewsched.vehicles.operations import mode_of
from crewsched.web import rule_form
from crewsched.web.hearing import hearing
from crewsched.web.project_file import ProjectFile
from crewsched.web.project_text import by_whether_of_places, changed, with_keys, with_rules

_NOW_A_COPY = (
    "A project can only add to a preset's limits, so the rules are now the project's own copy, with your change."
)


def choices() -> dict[str, Any]:
    def about(name: str) -> str:
        heading = takewhile(lambda line: line.startswith("#"), preset_text(name).splitlines())
        return " ".join(line.removeprefix("# ") for line in heading)

    return {"sections": rule_form.fields(), "presets": {name: about(name) for name in preset_names()}}


def project_view(file: ProjectFile) -> dict[str, Any]:
    """As much as can be read, so that a mistake can be mended on the page."""
    view: dict[str, Any] = {"revision": file.revision}
    try:
        with hearing() as said:
            text = file.text()
            view["keys"] = {name: _plain(value) for name, value in file.keys(text).items()}
            view |= {"presets": file.named_rules(text), "is_depot_a_guess": f"# {REMARKS['depots']}" in text}
            project = file.load(text)
            view["form"] = _form_of(file, text)
            view["vehicles"] = mode_of(project.operations, project.rules)
        view |= {"words": in_words(project.rules, view["vehicles"] != "driver"), "warnings": said}
    except InputError as error:
        view["error"] = file.home.in_short(error)
    return view


def _form_of(file: ProjectFile, text: str) -> rule_form.Form:
    return rule_form.form_of(keys_set_by(file.layers(text)))


def _plain(value: Any) -> Any:
    return list(map(str, value)) if isinstance(value, list) else str(value)


def feed_view(file: ProjectFile) -> dict[str, Any]:
    """Its tables have all the operators and routes, so that any can be chosen."""
    project = file.load()
    timetable, error, day = file.timetable(project), "", None
    try:
        day = file.day(project)
    except InputError as refusal:
        error = file.home.in_short(refusal)
    found = inspect_feed(timetable, day.date if day else None, route_types="all")
    view = {name: _rows(getattr(found, name)) for name in ("days", "operators", "routes")}
    faults = [file.home.in_short(fault) for fault in dict.fromkeys([*found.faults, *(day.warnings if day else ())])]
    shown = {"name": found.name, "date": str(found.date), "blocks": found.blocks, "faults": faults, "error": error}
    return view | shown | (_of_the_day(day, project.operations.depots, project.rules) if day else {})


def _rows(table: pd.DataFrame) -> list[dict[str, Any]]:
    return [
        {name: value if isinstance(value, int) else str(value) for name, value in row.items()}
        for row in table.to_dict("records")
    ]


def _of_the_day(day: Day, given: Any, rules: Rules) -> dict[str, Any]:
    stops = day.stops.dropna(subset=["stop_lat", "stop_lon"])
    ends = pd.concat([day.trips.from_stop_id, day.trips.to_stop_id]).value_counts()
    numbers = pd.Series(range(len(stops)), stops.index)
    calls = pd.DataFrame(
        {"trip": day.stop_times.trip_id.cat.codes, "stop": day.stop_times.stop_id.astype(object).map(numbers)}
    ).dropna()
    hops = calls.assign(next=calls.stop.shift(-1))[calls.trip == calls.trip.shift(-1)]
    return {
        "about": repr(day),
        "notes": day.notes,
        "chosen_routes": day.trips.route_id.unique().tolist(),
        "depots": _depots(day, given, rules),
        "stops": [
            (
                stop.Index,
                stop.stop_name or stop.Index,
                stop.stop_lat,
                stop.stop_lon,
                stop.parent_station,
                int(ends.get(stop.Index, 0)),
            )
            for stop in stops.itertuples()
        ],
        "hops": hops[["stop", "next"]].drop_duplicates().astype(int).to_numpy().tolist(),
    }


def _depots(day: Day, given: Any, rules: Rules) -> list[dict[str, Any]]:
    """Those that can be found. One that is at no stop is numbered after those before it."""
    found: list[dict[str, Any]] = []
    for text in [given] if isinstance(given, str) else given or [depot.at for depot in rules.depots]:
        with suppress(InputError):
            (*_, depot), stops = named_depots(day, [*(each["text"] for each in found), text], rules.depots)
            name, lat, lon = stops.loc[depot.stop_id, ["stop_name", "stop_lat", "stop_lon"]]
            position = {} if pd.isna(lat) else {"lat": lat, "lon": lon}
            found.append({"text": text, "id": depot.stop_id, "name": name or text} | position)
    return found


def choose_presets(file: ProjectFile, names: list[str], keeps_own: bool) -> None:
    text = file.text()
    with hearing():
        own = file.layers(text)[-1].data
        kept = own if keeps_own else by_whether_of_places(own)[True]
        file.save(with_keys(with_rules(text, kept), {"rules": names}))


def change_rules(file: ProjectFile, form: rule_form.Form) -> dict[str, Any]:
    """The project gets just the rules of the form: as a last layer on its presets if that can give them, and else
    as a copy. Gives the `mistakes`, if any keep them from being saved, or the `notes`."""
    data = rule_form.data_of(form)
    if mistakes := rule_form.mistakes_in(data):
        return {"mistakes": [each._asdict() for each in mistakes]}
    text, typed, notes = file.text(), rule_form.form_of(data), []
    with hearing():
        (*bases, own), shown = file.layers(text), _form_of(file, text)
        untouched = {name for name in typed if typed[name] == shown[name]}
        added = rule_form.beyond(data, stacked(bases, sections()) if bases else {})
        layered = with_rules(text, {name: (own.data if name in untouched else added).get(name) for name in typed})
        # A general limit reaches into the types that have their own, which the form still has as they were.
        differing = _sections_not_as_typed(file, layered, typed)
        if changes_others := bool(differing) and differing <= untouched & {"duty_type", "line_type", "place"}:
            notes.append("The types and places that have that limit of their own have followed it.")
        elif not _gives(file, layered, Rules.model_validate(data)):
            layered = changed(with_keys(with_rules(text, data), {"rules": ""}), _without_extends)
            notes.append(_NOW_A_COPY)
        try:
            file.save(layered)
        except InputError as error:
            return {"mistakes": [rule_form.placed(file.home.in_short(error), data)._asdict()]}
    return {"notes": notes, "changes_others": changes_others}


def _sections_not_as_typed(file: ProjectFile, text: str, typed: rule_form.Form) -> set[str]:
    with suppress(InputError):
        form = _form_of(file, text)
        return {name for name in typed if form[name] != typed[name]}
    return set(typed)


def _gives(file: ProjectFile, text: str, wanted: Rules) -> bool:
    with suppress(InputError):
        return file.load(text).rules == wanted
    return False


def _without_extends(document: Any) -> None:
    document.pop("extends", None)
