#include "study/sweep/dealer.hpp"
#include "support/catch.hpp"

using namespace episolve;

TEST_CASE("the dealer collects in order, and deals no further ahead than its window") {
    std::vector<double> collected;
    ChunkDealer dealer(4, 3, [&](std::size_t /*chunk*/, const ChunkResult& result) {
        collected.push_back(result.bands[0][0]);
    });
    for (std::size_t chunk = 0; chunk < 3; ++chunk) {
        CHECK(dealer.take() == chunk);
    }
    dealer.deliver(2, {.bands = {{12}, {1}}});
    dealer.deliver(1, {.bands = {{11}, {1}}});
    CHECK(collected.empty());
    CHECK(!dealer.try_take());
    CHECK(!dealer.exhausted());
    dealer.deliver(0, {.bands = {{10}, {1}}});
    CHECK(collected == std::vector{10.0, 11.0, 12.0});
    CHECK(dealer.try_take() == 3);
    CHECK(dealer.exhausted());
    CHECK(!dealer.take());
}

TEST_CASE("a cancelled dealer keeps nobody waiting") {
    ChunkDealer dealer(4, 1, [](std::size_t /*chunk*/, const ChunkResult& /*result*/) {});
    CHECK(dealer.take() == 0);
    dealer.cancel();
    CHECK(!dealer.take());
}
