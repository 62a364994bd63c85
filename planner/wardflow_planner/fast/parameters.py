"""Every tuning constant of the `fast` method.

"By trial" marks a value that no theory gives: it worked on the days that were tried, and one near it may do as well.
A *leg* is the problem's typical empty leg, which is the scale of noise and temperature. Prices are in empty seconds.

Each value is a plain literal. The kernel compiles in those that it names, so changing one of them compiles it again.
"""

# How long an event is searched, when neither iterations nor a budget is given. All by trial, against time per event.
EVENT_ITERATIONS = 12_000
LARGE_EVENT_ITERATIONS_PER_TASK = 3  # where that is more: a large fleet has many ways to do without an AGV
EVENT_ITERATIONS_PER_TASK = 500  # so that a problem of a few tasks ends sooner
FIRST_PLAN_ITERATIONS = 120_000  # the day's first plan starts from nothing, so it gets more
FIRST_PLAN_ITERATIONS_PER_TASK = 30
EVENT_FLEET_SHARE = 0.85  # for doing without AGVs and carts, which cost far more than travel; what is unused anneals
FIRST_PLAN_FLEET_SHARE = 0.5
# Frequent small events each need little annealing, as the next one comes before much is locked.
ANNEALING_BASE = 500
ANNEALING_PER_NEW_TASK = 50
MOST_ANNEALING_PER_TASK = 50
MOST_ANNEALING = 800
LATE_ANNEALING_FACTOR = 6  # while a task is late or a count of carts is exceeded
# Annealing ends when it has found no better plan for this many iterations, and so many more for each pair of tasks.
STALL_BASE = 100
STALL_PER_PAIR = 2
MOST_SLIPPING_ANNEALING = 2500  # in a real building, where a finer plan does not outlast the next reports

# The repair of a plan that has slipped. All by trial.
REPAIR_TASKS_PER_AGV = 5
REPAIR_ITERATIONS_PER_TASK = 15
REPAIR_MOST_WORK = 19_200  # iterations times the routes that each tries, since a large fleet has more repairs too
REPAIR_LATE_COUNTS = 2  # more times in the focus

# Where an event's annealing looks: at the tasks that will be locked next. By trial.
TASKS_AHEAD_PER_AGV = 8
FEWEST_TASKS_AHEAD = 50

# How a whole day is searched. All by trial.
DAY_ITERATIONS_PER_TASK = 100
FEWEST_DAY_ITERATIONS = 30_000
MOST_DAY_ITERATIONS = 500_000
DAY_FLEET_SHARE = 0.4
PRESS_ITERATIONS_PER_TASK = 1500  # of the long search for a smaller fleet; under flat demand it ends late
MOST_PRESS_ITERATIONS = 1_500_000
PRESS_PATIENCE = 1.0
SEARCHERS = 4  # fixed, so that the result does not depend on the cores
ROUNDS = 5  # after each, all searchers go on from the best plan

# Temperatures, from and to, in legs. By trial.
EVENT_TEMPERATURES = (0.1, 0.01)  # cooler, as an event starts from a good plan
DAY_TEMPERATURES = (0.3, 0.01)
POOL_TEMPERATURE = 0.1

# A batch of iterations is one call of the kernel: small enough to keep a budget and to cool smoothly, and large
# enough that Python's share of the time is nothing.
BATCHES = 50
COUNTED_BATCH = (100, 2000)  # the smallest and the largest
TIMED_BATCH = (25, 1000)  # under a budget, where it grows with the iterations done
LATE_BATCH = 25  # an iteration on a late plan can be slow
RETIMED_PER_ITERATION = 500  # re-timing this many tasks of a late plan counts as an iteration; by trial

# Doing without an AGV or a cart. All by trial.
# An event tries less hard where the AGVs that it added are a small part of the fleet.
ITERATIONS_PER_PERCENT_ADDED = 2500
FEWEST_AGV_ITERATIONS = 3000
AGVS_SHARE = 0.8  # of the effort for the fleet; carts get what is left
CART_TRY_SHARE = 0.4  # of what is left, for one try to save a cart
OLD_CART_ITERATIONS = 500  # at each event, for the carts that earlier ones failed to save
CART_TRIES = 4  # that may fail for a type; each follows another chain of hand-overs
# The share of its effort for which an ejection pool of one task may fail to shrink. A larger pool gets less.
EVENT_PATIENCE = 1.0
DAY_PATIENCE = 0.6
CART_PATIENCE = 1.0

# The ejection pool. All by trial.
POOL_PRICE = 4.0  # of leaving a task out, in legs, on top of its duration
ABSENCE_PRICE = 0.015  # what each retry adds to that; low, so that routes stay tight and the search does not wander
POOL_RETRIES = 3  # pooled tasks that an iteration tries to place
POOL_MOST_REMOVED = 16  # more than in annealing: room at a peak is found several times sooner
POOL_GROWTH = 1  # the most that an iteration may add to the pool
POOL_REQUEST_SHARE = 0.1  # of iterations, which also remove the rest of the pooled task's request
POOL_NEIGHBOUR_SHARE = 0.3  # of iterations, which make room around a task of the same time instead
POOL_KEEP_LINKS_SHARE = 0.5  # of iterations, which leave the cart links as they are

# Exchanges of strings between two routes. All by trial.
EXCHANGES = 12  # tries before each iteration, which together cost about as much as it does
POOL_EXCHANGES = 3
LONGEST_EXCHANGE = 3  # tasks from each route
EXCHANGE_ROUTES = 8  # a try looks at this many routes, or up to twice as many
EXCHANGE_POSITIONS = 6  # in each

# Removal. All by trial.
FEWEST_REMOVED = 2
MOST_REMOVED = 8  # small, so that an iteration takes microseconds
LONGEST_STRING = 5
REMOVAL_CANDIDATES = 8  # each pick is the best of this many, which spares the sorting of all tasks
PICKS_PER_REMOVED = 2  # a pick may find no task, so more are allowed than are needed
LATE_SEED_DRAWS = 30  # while tasks are late, up to this many draws look for a late one to remove around
LOOSEN_SHARE = 0.3  # of iterations, in which the removed tasks' cart links may change

# Insertion.
LATE_PRICE = 2e7  # of a weighted late second, when positions are compared: above all else
OPEN_PRICE = 1e7  # of a spare AGV, when positions are compared: above any travel
PRIORITY_FIRST = 1e9  # above any time, so that priority decides the order of insertion while tasks are late
KNOCK_ON = 2  # a task that is pushed late usually makes another late too
POSITIONS_TRIED = 8  # the quick test misses circles, so the best position may fail; by trial
ROUTES_SAMPLED = 16  # in a large fleet, most routes offer much the same positions; by trial
ORDER_ODDS = (3, 1, 1, 3)  # of inserting narrow windows first, along the day, against it, and at random; by trial

# Cart moves. All by trial.
# A cart is worth hours of travel, so this share of iterations tries to save one: TRIES / (START + failures).
CART_SAVING_TRIES = 20
CART_SAVING_START = 50
CART_SWAP_SHARE = 0.1  # of iterations, on top, while tasks are late
SWAP_INSTEAD_SHARE = 0.5  # of the cart moves while tasks are late, which swap carts though one might be saved
SWAP_CANDIDATES = 6
REROUTE_ANYWAY_SHARE = 0.2  # of new links that seem to fit, as one may still close a circle through the routes
MOST_REMOVED_AT_A_LINK = 6
RELINK_STEPS = 5  # of the search for a cart for a request that lost its own
SAME_PLACE_MERIT = 0.5  # less than a second, so that sparing staff a move only breaks ties
GIVER_NOISE = 10  # in legs, so that a new try follows another chain of hand-overs
TAKER_NOISE = 20
CARRY_TRIES = 10  # chains of hand-overs that may fail for a type, because a carry finds no room in the routes
CARRY_ROOM = 8  # in legs: a hand-over that leaves its carry less time than this is less likely to find room
RESHUFFLE_SHARE = 0.5  # of the swaps while carts are short, which deal out the carts of a few requests anew
MOST_RESHUFFLED = 3  # requests, beside the one at the centre and the one that follows it

# The choice of operators. REACTION and the scores 9 and 33 are Ropke and Pisinger's (2006); the rest are by trial.
REMOVAL_ODDS = (2, 2, 1)  # of strings at a moment, strings nearby and swapped tails, until annealing has scored them
SCORES = (0.0, 0.0, 2.0, 9.0, 33.0)  # for a change that is rejected, the same, accepted, better, and the best so far
SEGMENT = 200  # iterations between two updates of the weights
REACTION = 0.1
PRIOR_WORK = 100  # an operator starts as if it had scored 1 for this work, so that one lucky call does not decide
LEAST_WEIGHT_SHARE = 0.02  # of the highest weight, so that an operator can come back

# The price of a task's wait, in hundredths of an empty second for each second. By trial.
PEAK_DELAY_PRICE = 8
GIVEN_FLEET_DELAY_PRICE = 15  # tuned on the public robot log, so figures on that log are optimistic
BUSY_SHARES = (0.5, 0.8)  # of the fleet that is carrying, between which the price rises from nothing to all
LOAD_STEP_SECONDS = 300
LOAD_STEPS = 1152  # four days; later work is priced once it has come nearer

# Sizes of the search's tables, and scales. Each is a round number that has been ample.
HINT_BUCKETS = 256  # times of day at which each route remembers a task, so that a look-up starts nearby
HINTS_TRIED = 8
EXTRA_ROUTES = 50  # beyond the warm start's, and one for each task that it leaves out
UNDO_ENTRIES_PER_NODE = 12  # a change that outgrows the undo log is rejected
UNDO_ENTRIES_BASE = 20_000
LEG_SAMPLE = 200  # tasks from which the typical leg is estimated
FREE_TRAVEL_SECONDS = 1e7  # where travel is free, this much is priced as the cheapest cart or AGV, to guide the search
