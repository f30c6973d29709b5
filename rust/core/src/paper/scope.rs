//! Which instances the paper's methods take.

use crate::model::{Instance, Swap, Window};

/// Every method looks at each pair of places, and HACO's pheromone takes 100 MB at this size.
const MAX_PLACES: usize = 5_000;

/// Names the first field that the method would have to ignore.
pub fn ensure_supported(instance: &Instance, method: &str) -> Result<(), String> {
    let refuse = |what: String| Err(format!("method \"{method}\" {what}; use method \"auto\""));
    let places = instance.place_count();
    if places > MAX_PLACES {
        return refuse(format!("takes at most {MAX_PLACES} places, not {places}"));
    }
    let types = instance.vehicle_types.len();
    if types != 1 {
        return refuse(format!("needs exactly one entry in `vehicle_types`, not {types}"));
    }
    if let Some(rule) = instance.used_rules().first() {
        return refuse(format!("does not honour {}", rule.words));
    }
    let vehicle = &instance.vehicle_types[0];
    let shift = vehicle.shift;
    let binds = |window: Window| window.earliest > shift.earliest || window.latest < shift.latest;
    let customers = instance.customers.iter().map(|customer| {
        let field = binds(customer.window()).then_some("window");
        ("customer", field.or(customer.skip_penalty.map(|_| "skip_penalty")))
    });
    let stations = instance.stations.iter().map(|station| {
        let has_few = |swap: &Swap| swap.stock_for(vehicle).is_some_and(|own| own.1.packs > 0);
        let field = match station.swap() {
            _ if station.capacity == Some(0) => None,
            _ if binds(station.window()) => Some("window"),
            _ if !station.price_per_kwh().is_constant() => Some("price_per_kwh"),
            swap => swap.is_some_and(has_few).then_some("batteries"),
        };
        ("station", field)
    });
    for (place, (kind, field)) in
        instance.customer_places().zip(customers).chain(instance.station_places().zip(stations))
    {
        if let Some(field) = field {
            let id = &instance.ids[place];
            let form = if field == "price_per_kwh" { " in steps" } else { "" };
            return refuse(format!("does not honour `{field}`{form} ({kind} \"{id}\")"));
        }
    }
    Ok(())
}
