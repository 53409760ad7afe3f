def solve(instance):
    return {"status": "unknown"}
