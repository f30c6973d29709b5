"""Who may call. Any page in the user's browser can reach 127.0.0.1, also under its own name."""

import hmac
import ipaddress
import re

from starlette.datastructures import Headers, MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from evrp_heri._errors import bad_argument
from evrp_heri._server.endpoints import with_errors
from evrp_heri._server.errors import refusal
from evrp_heri._server.settings import Settings
from evrp_heri._validation import shown

_LOCAL = ("localhost", "127.0.0.1", "::1")
_HOST = re.compile(r"(?:\[([0-9a-f:.]+)\]|([\w.-]+))(?::\d+)?")
_HEADERS = {"X-Content-Type-Options": "nosniff", "Cache-Control": "no-store"}


def ensure_safe(settings: Settings) -> None:
    if settings.token is not None and not re.fullmatch(r"[!-~]+", settings.token):
        raise bad_argument("--token must be letters, digits and signs of ASCII, without spaces")
    if settings.token is None and not _is_loopback(settings.host):
        raise bad_argument(
            f"others can reach {shown(settings.host)}, so it needs --token or EVRP_HERI_TOKEN"
        )
    for name in settings.allow_hosts:
        if _name_in(name) is None:
            raise bad_argument(f"--allow-host must be a name like example.com, got {shown(name)}")
    for origin in settings.allow_origins:
        scheme, _, host = origin.removesuffix("/").partition("://")
        if scheme not in ("http", "https") or _name_in(host) is None:
            fault = f"must be like https://example.com, got {shown(origin)}"
            raise bad_argument(f"--allow-origin {fault}")


def origins_of(settings: Settings) -> list[str]:
    """As a browser sends them."""
    return [origin.removesuffix("/").lower() for origin in settings.allow_origins]


def ensure_token(headers: Headers, token: str | None) -> None:
    """Clients of openrouteservice send their key without the word `Bearer`."""
    given = re.sub(r"(?i)^bearer +", "", headers.get("authorization", ""))
    if token is not None and not hmac.compare_digest(given.encode(), token.encode()):
        message = "this server needs its token, as the header Authorization: Bearer TOKEN"
        raise refusal("unauthorized", message, {"WWW-Authenticate": "Bearer"})


def guarded(app: ASGIApp, settings: Settings) -> ASGIApp:
    names = {*_LOCAL, settings.host.lower(), *map(_name_in, settings.allow_hosts)}
    origins = origins_of(settings)

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_more(message: Message) -> None:
            if message["type"] == "http.response.start":
                for name, value in _HEADERS.items():
                    MutableHeaders(scope=message).setdefault(name, value)
            await send(message)

        headers, answer = Headers(scope=scope), app
        host, origin = headers.get("host", "").lower(), headers.get("origin")
        # The address at which the call has arrived is the server's own too.
        if _name_in(host) not in {*names, scope["server"][0]}:
            fault = f"the host {shown(host)} is foreign; list it with --allow-host"
            answer = with_errors(refusal("forbidden", fault))
        elif origin not in (None, f"http://{host}", f"https://{host}", *origins):
            fault = f"the origin {shown(origin)} is foreign; list it with --allow-origin"
            answer = with_errors(refusal("forbidden", fault))
        await answer(scope, receive, send_more)

    return guard


def _name_in(host: str) -> str | None:
    found = _HOST.fullmatch(host.lower())
    return (found[1] or found[2]) if found else None


def _is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"
