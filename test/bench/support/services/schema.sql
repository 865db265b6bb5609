create table orders (id int primary key, ref uuid default gen_random_uuid(), placed timestamptz default now());
create table events (id bigserial primary key, order_id int not null references orders);
create table delivered (order_id int primary key);
create table accounts (id int primary key, balance int not null);
insert into accounts select id, 100 from generate_series(0, 2) id;
