def steady(spawners, points, beta):
    return beta
