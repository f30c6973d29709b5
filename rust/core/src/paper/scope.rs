//! Which instances the paper's methods take.

use crate::model::{Instance, Service, Window};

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
    let shift = instance.vehicle_types[0].shift;
    let binds = |window: Window| window.earliest > shift.earliest || window.latest < shift.latest;
    let customers = instance.customers.iter().map(|customer| {
        let field = binds(customer.window()).then_some("window");
        ("customer", field.or(customer.skip_penalty.map(|_| "skip_penalty")))
    });
    let stations = instance.stations.iter().map(|station| {
        let field = match &station.service {
            _ if station.capacity == Some(0) => None,
            _ if binds(station.window) => Some("window"),
            Service::Charge { price_per_kwh, .. } => {
                (!price_per_kwh.is_constant()).then_some("price_per_kwh")
            }
            Service::Swap { batteries, .. } => batteries.filter(|&n| n > 0).map(|_| "batteries"),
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
