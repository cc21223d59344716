// Two ears on two threads, sharing one model.   two_ears PACK LEFT.txt RIGHT.txt
// The text files are laid out as simulated_ear.txt is.
#include <abr_edge.h>

#include <cmath>
#include <fstream>
#include <future>
#include <iostream>
#include <iterator>
#include <sstream>
#include <vector>

static void check(abr_status status) {
    if (status != ABR_OK) throw std::runtime_error(abr_status_text(status));
}

struct Ear {
    abr_threshold threshold = ABR_INIT(abr_threshold);
    std::vector<abr_level> levels;
};

static Ear analyse(const abr_model &model, const char *path) {
    const uint32_t max_levels = 16;
    uint32_t size;
    check(abr_series_size(&model, max_levels, &size));
    std::vector<char> memory(size);
    abr_series *series;
    check(abr_series_init(&model, max_levels, memory.data(), size, &series));

    std::ifstream file(path);
    if (!file) throw std::runtime_error(std::string("cannot read ") + path);
    for (std::string line; std::getline(file, line);) {
        std::istringstream fields(line);
        abr_waveform waveform = ABR_INIT(abr_waveform);
        fields >> waveform.level_db;
        const std::vector<float> nanovolts{std::istream_iterator<float>(fields), {}};
        waveform.samples = nanovolts.data();
        waveform.sample_count = static_cast<uint32_t>(nanovolts.size());
        waveform.scale = 0.001f;
        waveform.sample_rate_hz = 10000;
        waveform.start_ms = -1;
        check(abr_series_add(series, &waveform, nullptr));
    }
    Ear ear;
    check(abr_series_threshold(series, &ear.threshold));
    ear.levels.assign(ear.threshold.level_count, ABR_INIT(abr_level));
    for (uint32_t i = 0; i < ear.threshold.level_count; i++)
        check(abr_series_level(series, i, &ear.levels[i]));
    return ear;
}

static void show(const char *name, const Ear &ear) {
    const abr_threshold &threshold = ear.threshold;
    std::cout << name << ": ";
    switch (threshold.status) {
    case ABR_THRESHOLD_FOUND:
    case ABR_THRESHOLD_AT_OR_BELOW_LOWEST:
        std::cout << "at most " << threshold.level_db << " dB";
        if (!std::isnan(threshold.absent_db))
            std::cout << " and over " << threshold.absent_db << " dB";
        break;
    case ABR_THRESHOLD_NO_RESPONSE:
        std::cout << "no response up to " << threshold.absent_db << " dB";
        break;
    default: std::cout << "inconclusive";
    }
    std::cout << (threshold.needs_review ? ", needs review\n" : "\n");
    const char *decisions[] = {"", "response", "absent", "inconclusive"};
    for (const abr_level &level : ear.levels)
        std::cout << "  " << level.level_db << " dB: " << decisions[level.decision] << '\n';
}

int main(int argc, char **argv) try {
    if (argc != 4) throw std::runtime_error("usage: two_ears PACK LEFT.txt RIGHT.txt");
    std::ifstream file(argv[1], std::ios::binary);
    const std::vector<char> pack{std::istreambuf_iterator<char>(file), {}};
    abr_model model;
    check(abr_model_open(&model, pack.data(), static_cast<uint32_t>(pack.size())));

    auto left = std::async(std::launch::async, analyse, model, argv[2]);
    auto right = std::async(std::launch::async, analyse, model, argv[3]);
    show("Left", left.get());
    show("Right", right.get());
} catch (const std::exception &error) {
    std::cerr << error.what() << '\n';
    return 2;
}
