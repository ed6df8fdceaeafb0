"""What a result must not leave unsaid, although its command succeeded."""

from collections.abc import Iterator

from ._result import Result

_PASSES = (None, "agrees", "holds")
_SETTLED = (None, "ok", "converged", "exact-recovery", "settles")


def concerns(result: Result) -> Iterator[str]:
    """Yield a sentence for a verdict that is no pass, and for each kind of computation that did not settle."""
    command, summary = result["command"], result.get("summary", {})
    notes = " ".join(result["notes"])
    verdict = result.get("verdict")
    if verdict not in _PASSES:
        failed = ", ".join(str(row["claim"]) for row in result["rows"] if row.get("verdict") == "fails")
        yield f"The verdict of {command} is {verdict!r}. " + (f"These claims fail: {failed}." if failed else notes)

    troubled = [row["status"] for row in result["rows"] if row.get("status") not in _SETTLED]
    if troubled:
        yield f"{len(troubled)} of {len(result['rows'])} rows have a status other than 'ok'. The first: {troubled[0]}"

    if verdict in _PASSES and any(row.get("diverged") for row in result["rows"]):
        yield "Some trials diverged; the diverged column counts them."

    # An unfinished recursion is one that stopped at the iterations that were asked for.
    ending = summary.get("behaviour") or summary.get("status")
    if ending not in (*_SETTLED, "unfinished") or summary.get("stalled") is True:
        yield f"The recursion reaches no fixed point. {notes}"

    if summary.get("converged") is False:
        yield f"The estimate has not converged after {summary['iterations']} iterations."

    ranges = summary.get("ranges")
    if isinstance(ranges, list) and any(part["behaviour"] not in (*_SETTLED, "unresolved") for part in ranges):
        yield f"In part of the range the recursion reaches no fixed point. {notes}"
