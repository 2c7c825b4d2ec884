PLANS = {10: list(map(int, "1100110141")), 15: list(map(int, "020110024101310"))}
