from engine.advice.paper_claims import claims


def test_the_papers_claims_come_out_as_an_independent_implementation_found():
    verdicts = [claim.verdict for claim in claims()]
    failed = [claim.claim[:24] for claim in claims() if claim.verdict == "does not hold"]
    assert (verdicts.count("holds"), verdicts.count("partly")) == (10, 4)
    assert failed == [
        *("BER reach is slightly be", "At 1 mrad, albedo is wor"),
        *("The line of sight ends a", "2.5 W and an outage unde"),
    ]
