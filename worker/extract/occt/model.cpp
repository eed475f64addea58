#include "worker/extract/occt/model.hpp"

extern "C" {
#include "worker/extract/formats/product_names.h"
}

void name_uniquely(std::vector<Product> &products)
{
    std::vector<const char *> names;
    names.reserve(products.size());
    for (const Product &product : products)
        names.push_back(product.name.c_str());

    struct arena arena = {};
    product_names_make_unique(&arena, names.data(), names.size());
    for (size_t i = 0; i < products.size(); i++)
        products[i].name = std::string(names[i]);
    arena_clear(&arena);
}
