// Gives a file's products the names by which users refer to them.
#include "worker/extract/occt/model.hpp"

void name_uniquely(std::vector<Product> &products)
{
    if (products.size() == 1)
        return;

    std::map<std::string, unsigned> uses;
    for (const Product &product : products)
        uses[product.name]++;

    std::map<std::string, unsigned> last_numbers;
    for (Product &product : products) {
        const std::string name = product.name;
        if (!name.empty() && uses.at(name) == 1)
            continue;

        // A number is passed over where the file itself has a product of the resulting name.
        const std::string prefix = name.empty() ? "" : name + "-";
        unsigned &number = last_numbers[name];
        do {
            number++;
            product.name = prefix + std::to_string(number);
        } while (uses.count(product.name));
    }
}
