"""One scheme of each kind, for lifetimes of about 1 to 3."""

import lifecast as lc

PLAN = [2, 0, 1, 0, 0, 2, 0, 0, 0, 3]
SCHEMES = [
    lc.Complete(9),
    lc.TypeI(18, 1.6),
    lc.TypeII(18, 9),
    lc.DoublyCensored(20, 3, 11),
    lc.MidCensored(14, 4, 4),
    lc.MultiplyTypeII(18, [2, 3, 4, 7, 8, 9, 10, 12]),
    lc.Hybrid(18, 10, 1.6),
    lc.Hybrid(18, 10, 1.6, "later"),
    lc.UnifiedHybrid(18, 6, 10, 1.4, 1.7),
    lc.Progressive(PLAN),
    lc.ProgressiveHybrid(PLAN, 1.8),
    lc.ProgressiveHybrid(PLAN, 1.8, "later"),
    lc.AdaptiveProgressiveTypeI(PLAN, 1.8),
    lc.AdaptiveProgressiveTypeII(PLAN, 1.15),
    lc.FirstFailure(PLAN, 2),
    lc.Inspections(40, [1.2, 1.5, 1.9, 2.4], [2, 0, 3, 2]),
]
