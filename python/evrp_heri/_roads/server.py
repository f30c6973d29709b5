"""Requests to OSRM's HTTP API. Nothing is sent anywhere but to the address that was given."""

import base64
import json
import re
import time
from collections.abc import Sequence
from http.client import HTTPException
from typing import Any
from urllib import error, parse, request

from evrp_heri._errors import InputError
from evrp_heri._roads.router import RefusalError, Spot
from evrp_heri._validation import shown

TIMEOUT_S = 30.0
# Before each further attempt.
PAUSES_S = (0.5, 2.0)
_LONGEST_PAUSE_S = 30.0
_PASSING = (408, 429, 500, 502, 503, 504)
_MOST_BYTES = 64 << 20
# OSRM refuses the options of one service in a request to another.
_ONLY_FOR = {
    "table": ("sources", "destinations", "fallback_speed", "fallback_coordinate", "scale_factor"),
    "route": ("alternatives", "steps", "geometries", "overview", "continue_straight", "waypoints"),
}
_SERVICE = re.compile(r"/(?:table|route|nearest)/v1/([\w-]+).*")


class _NoRedirects(request.HTTPRedirectHandler):
    def redirect_request(self, *_: Any, **__: Any) -> None:
        return None


class Server:
    """A `Router`. `name` is its address, and `key` adds the profile and the options."""

    # By default, osrm-routed takes up to 100 sources times 100 destinations.
    most_spots = 200

    def __init__(self, address: object) -> None:
        parts = _split(address)
        service = _SERVICE.search(parts.path)
        path = parts.path[: service.start() if service else None].rstrip("/")
        self.name = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parse.quote(path, '/%')}"
        self._profile = service[1] if service else "driving"
        self._query = dict(parse.parse_qsl(parts.query))
        self.key: str | None = f"{self.name} {self._profile} {parts.query}"
        self._headers = {"User-Agent": "evrp-heri"}
        if parts.username is not None:
            login = parse.unquote(f"{parts.username}:{parts.password or ''}")
            self._headers["Authorization"] = f"Basic {base64.b64encode(login.encode()).decode()}"
        # A proxy would take such an address for its own.
        is_local = re.fullmatch(r"localhost|127(\.\d+){3}|::1", parts.hostname or "")
        proxies = request.ProxyHandler({} if is_local else None)
        self._opener = request.build_opener(proxies, _NoRedirects)

    def table(self, sources: Sequence[Spot], destinations: Sequence[Spot]) -> dict[str, Any]:
        numbers = list(map(str, range(len(sources) + len(destinations))))
        return self._ask(
            "table",
            [*sources, *destinations],
            sources=";".join(numbers[: len(sources)]),
            destinations=";".join(numbers[len(sources) :]),
            annotations="distance,duration",
        )

    def route(self, spots: Sequence[Spot]) -> dict[str, Any]:
        options = {"overview": "false", "steps": "true", "continue_straight": "false"}
        return self._ask("route", spots, geometries="geojson", **options)

    def close(self) -> None:
        """It keeps no connection."""

    def _ask(self, service: str, spots: Sequence[Spot], **options: str) -> dict[str, Any]:
        where = ";".join(f"{lon / 1e6:.6f},{lat / 1e6:.6f}" for lon, lat in spots)
        foreign = {name for other, names in _ONLY_FOR.items() if other != service for name in names}
        own = {n: v for n, v in self._query.items() if n not in {*foreign, "skip_waypoints"}}
        query = parse.urlencode(own | options | {"generate_hints": "false"}, safe=";,")
        answer = self._fetch(f"{self.name}/{service}/v1/{self._profile}/{where}?{query}")
        if answer["code"] != "Ok":
            raise RefusalError(str(answer["code"]), str(answer.get("message", "")))
        return answer

    def _fetch(self, url: str) -> dict[str, Any]:
        for pause in (*PAUSES_S, None):
            try:
                status, headers, body = self._get(url)
            except (OSError, HTTPException) as fault:
                reason = getattr(fault, "reason", fault)
                is_slow = isinstance(reason, TimeoutError)
                cause = getattr(reason, "strerror", None) or "the connection broke"
                cause = f"no answer within {TIMEOUT_S:g} s" if is_slow else cause
            else:
                if status not in _PASSING:
                    return _understood(status, headers, body)
                cause = f"HTTP status {status}"
                if pause is not None and (asked := headers.get("Retry-After", "")).isdecimal():
                    pause = min(float(asked), _LONGEST_PAUSE_S)
            time.sleep(pause or 0)
        raise InputError(
            f"{cause}, in {len(PAUSES_S) + 1} attempts; is OSRM running there?", code="road-server"
        )

    def _get(self, url: str) -> tuple[int, Any, bytes]:
        try:
            response = self._opener.open(request.Request(url, None, self._headers), None, TIMEOUT_S)
        except error.HTTPError as refusal:
            response = refusal
        with response:
            body = response.read(_MOST_BYTES)
            if getattr(response, "length", None) and len(body) < _MOST_BYTES:
                raise HTTPException
            return response.status, response.headers, body


def _split(address: object) -> parse.SplitResult:
    try:
        parts = parse.urlsplit(address.strip() if isinstance(address, str) else "")
        if parts.scheme in ("http", "https") and parts.hostname and parts.port != 0:
            parts.hostname.encode("idna")
            return parts
    except ValueError:
        pass
    raise InputError(
        f'osrm must be an address like "http://localhost:5000", got {shown(address)}',
        code="bad-argument",
    )


def _understood(status: int, headers: Any, body: bytes) -> dict[str, Any]:
    if status in (413, 414, 431):
        raise RefusalError("TooBig", "the address is too long")
    if 300 <= status < 400:
        target = headers.get("Location", "").partition("/v1/")[0].rpartition("/")[0]
        raise InputError(
            f"redirects to {shown(target)}; if you trust that address, give it", code="road-server"
        )
    try:
        answer = json.loads(body)
    except (ValueError, RecursionError):
        answer = None
    if isinstance(answer, dict) and "code" in answer:
        return answer
    advice = "does it need a key?" if status in (401, 403) else "is this OSRM's address?"
    raise InputError(
        f"the answer, with HTTP status {status}, is not OSRM's; {advice}", code="road-server"
    )
