import evrp_heri
from tests.support.serving import Server


def test_solve(server: Server) -> None:
    day = evrp_heri.generate("city", 10)
    reply = server.post("/v1/solve", {"instance": day.to_dict(), "time_limit": 0.1})
    assert evrp_heri.check(day, evrp_heri.Plan.from_dict(reply.json["plan"])).is_legal
    assert server.post("/v1/solve", b"{").refusal == (400, "bad-syntax")
