// A reader on the SDK of release 1.1, whose files hold just a delay. Kept as it is.
#include <episolve/reader.hpp>

static void read_delay(const episolve::ModelFile& file, episolve::ModelBuilder& model) {
    file.at_line(1);
    const auto tau = model.parameter("tau", episolve::Formula::from_text(std::string(file.text())));
    const auto y = model.state("y", 1);
    model.history(y, 2.0);
    model.equation(y, -delay(y, tau));
}

EPISOLVE_READER({.about = {.name = "kept-reader", .summary = "Delayed decay"},
                 .endings = ".delay",
                 .sample = "1",
                 .read = read_delay})
